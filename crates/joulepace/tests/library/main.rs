//! The library against independent answers, through its public interface.

mod budget;
mod checking;
mod cores;
mod cpufreq;
mod curves;
mod deadlines;
mod fitting;
mod fooling;
mod governors;
mod hardware;
mod large;
mod magnitudes;
mod mean_latency;
mod oracle;
mod own_curves;
mod periodic;
mod policies;
mod price;
mod real_policies;
mod refusals;
mod shared_clock;
mod sleep;
mod support;
mod threads;
