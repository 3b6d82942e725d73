//! The flags that describe the processor.

use std::path::PathBuf;

use clap::Args;
use joulepace::{OperatingPoint, Processor};
use joulepace_io::{CpuFormat, CpuOptions, Dialect, PowerUnit, units};

use crate::failure::Failure;

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Processor (by default, power = speed^3)")]
pub struct ProcessorArgs {
    /// Use the measured operating points of this power file
    #[arg(long, value_name = "FILE", conflicts_with_all = ["alpha", "coefficient", "radio"])]
    pub cpu: Option<PathBuf>,
    /// Running power = static + coefficient * speed^alpha [default: 3]
    #[arg(long, value_name = "NUMBER", allow_hyphen_values = true)]
    alpha: Option<f64>,
    /// See --alpha [default: 1]
    #[arg(long, value_name = "NUMBER", allow_hyphen_values = true)]
    coefficient: Option<f64>,
    /// A Shannon channel: power = NOISE * (2^(speed / BANDWIDTH) - 1), such as 125kHz,2mW
    #[arg(long, value_name = "BANDWIDTH,NOISE", value_parser = radio, allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["alpha", "coefficient"])]
    radio: Option<(f64, f64)>,
    /// How many such cores there are; a core column (from 0) fixes which job runs where [default: 1]
    #[arg(long, value_name = "M", allow_hyphen_values = true)]
    cores: Option<usize>,
    /// Scale all work so that it fills this share of top speed between the first and last release
    #[arg(long, value_name = "SHARE", value_parser = units::fraction, allow_hyphen_values = true)]
    pub load: Option<f64>,
    #[command(flatten)]
    pub power: PowerArgs,
    #[command(flatten)]
    pub reading: CpuFileArgs,
}

/// What adjusts any power model.
#[derive(Args, Clone, Debug, Default)]
pub struct PowerArgs {
    /// Power added at every running speed, such as 30mW [default: 0]
    #[arg(long, value_name = "POWER", value_parser = units::power, allow_hyphen_values = true)]
    static_power: Option<f64>,
    /// Power while no job runs [default: from the power file, or --static-power]
    #[arg(long, value_name = "POWER", value_parser = units::power, allow_hyphen_values = true)]
    idle_power: Option<f64>,
    /// Never run slower than this, such as 400MHz
    #[arg(long, value_name = "SPEED", value_parser = speed_limit, allow_hyphen_values = true)]
    min_speed: Option<SpeedLimit>,
    /// Never run faster than this, such as 1.8GHz
    #[arg(long, value_name = "SPEED", value_parser = speed_limit, allow_hyphen_values = true)]
    max_speed: Option<SpeedLimit>,
}

/// How to read a power file.
#[derive(Args, Clone, Debug, Default)]
pub struct CpuFileArgs {
    /// Which of the power file's tables to use
    #[arg(long, value_name = "NAME", requires = "cpu")]
    select: Option<String>,
    /// The battery voltage, for an Android profile's currents [default: 3.85]
    #[arg(long, value_name = "VOLTS", value_parser = units::voltage, allow_hyphen_values = true, requires = "cpu")]
    voltage: Option<f64>,
    /// The unit of the power file's figures, where it does not tell: W, mW or uW
    #[arg(long, value_name = "UNIT", requires = "cpu")]
    power_unit: Option<PowerUnit>,
    /// The power file's format, where its content does not tell
    #[arg(long, value_name = "NAME", requires = "cpu")]
    cpu_format: Option<CpuFormat>,
}

#[derive(Clone, Copy, Debug)]
struct SpeedLimit {
    value: f64,
    in_hertz: bool,
}

fn speed_limit(text: &str) -> Result<SpeedLimit, joulepace_io::Error> {
    Ok(SpeedLimit { value: units::speed(text)?, in_hertz: text.trim().to_lowercase().ends_with("hz") })
}

fn radio(text: &str) -> Result<(f64, f64), String> {
    let (bandwidth, noise) =
        text.split_once(',').ok_or("give two values with a comma between, such as 125kHz,2mW")?;
    units::speed(bandwidth)
        .and_then(|hertz| Ok((hertz, units::power(noise)?)))
        .map_err(|error| error.to_string())
}

impl CpuFileArgs {
    pub fn options(&self, dialect: &Dialect) -> CpuOptions {
        let mut options = CpuOptions::default();
        options.select.clone_from(&self.select);
        (options.voltage, options.power_unit, options.format) =
            (self.voltage, self.power_unit, self.cpu_format);
        options.dialect = dialect.clone();
        options
    }
}

impl ProcessorArgs {
    /// The processor that has no table, and its unit of speed if it has one.
    pub fn without_table(&self) -> Result<(Processor, Option<String>), Failure> {
        let (model, unit) = match self.radio {
            Some((bandwidth, noise)) => (Processor::radio(bandwidth, noise)?, Some("bit/s")),
            None => {
                let in_hertz = self.power.limits().into_iter().flatten().any(|limit| limit.in_hertz);
                let law = Processor::power_law(self.coefficient.unwrap_or(1.0), self.alpha.unwrap_or(3.0))?;
                (law, in_hertz.then_some("Hz"))
            }
        };
        let limits = self.power.limits().map(|limit| limit.map(|limit| limit.value));
        Ok((self.power.adjust(model, limits, None)?, unit.map(str::to_owned)))
    }

    pub fn with_cores(&self, processor: Processor) -> Result<Processor, Failure> {
        Ok(processor.with_cores(self.cores.unwrap_or(1))?)
    }
}

impl PowerArgs {
    fn limits(&self) -> [Option<SpeedLimit>; 2] {
        [self.min_speed, self.max_speed]
    }

    /// The processor of a table. A limit in hertz goes by the points' frequencies where they have
    /// them, since their speeds may be in another unit.
    pub fn with_table(
        &self,
        points: &[OperatingPoint],
        idle_power: Option<f64>,
    ) -> Result<Processor, Failure> {
        let has_frequencies = points.iter().all(|point| point.frequency.is_some());
        let by_frequency = |limit: &SpeedLimit| limit.in_hertz && has_frequencies;
        let [lowest, highest] =
            self.limits().map(|limit| limit.filter(by_frequency).map(|limit| limit.value));
        let allowed = lowest.unwrap_or(0.0)..=highest.unwrap_or(f64::INFINITY);
        let kept: Vec<_> = points
            .iter()
            .filter(|point| point.frequency.is_none_or(|hertz| allowed.contains(&hertz)))
            .copied()
            .collect();
        if kept.is_empty() && !points.is_empty() {
            return Err(Failure::bad_input(
                "--min-speed and --max-speed leave no operating point; `joulepace cpu FILE` lists the frequencies",
            ));
        }
        let speeds =
            self.limits().map(|limit| limit.filter(|limit| !by_frequency(limit)).map(|limit| limit.value));
        self.adjust(Processor::table(kept)?, speeds, idle_power)
    }

    fn adjust(
        &self,
        model: Processor,
        [min, max]: [Option<f64>; 2],
        idle: Option<f64>,
    ) -> Result<Processor, Failure> {
        let model = self.static_power.into_iter().try_fold(model, Processor::with_static_power)?;
        let model = self.idle_power.or(idle).into_iter().try_fold(model, Processor::with_idle_power)?;
        let model = max.into_iter().try_fold(model, Processor::with_max_speed)?;
        Ok(min.into_iter().try_fold(model, Processor::with_min_speed)?)
    }
}
