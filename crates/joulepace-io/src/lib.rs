//! Readers and writers for traces, power tables and schedules.

mod clock;
mod cpu;
mod dialect;
mod error;
mod ids;
mod input;
mod jobs;
#[doc(hidden)]
pub mod kernel;
mod limits;
pub mod output;
mod schedule;
mod signal;
mod table;
pub mod units;
mod value;

pub use clock::Clock;
pub use cpu::{
    CpuColumn, CpuFormat, CpuOptions, CpuTable, MeasuredRuns, PowerUnit, Repeats, read_cpu, read_cpus,
    read_runs, write_tables,
};
#[doc(hidden)]
pub use cpu::{Numbering, cpu_list};
pub use dialect::{DateOrder, DecimalMark, Dialect, Format};
pub use error::{Error, printable};
pub use ids::Ids;
pub use jobs::{ClusterLog, JobOptions, Trace, read_jobs};
pub use schedule::{Schedule, read_schedule};
pub use signal::{PriceOptions, Signal, read_price};
pub use value::TimeUnit;
