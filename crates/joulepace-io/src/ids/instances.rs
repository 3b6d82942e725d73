//! Names such as `sensor#3` for the jobs of periodic tasks, in memory for each task and not each job.

/// Jobs in a row that belong to one task, and whose numbers count upward.
#[derive(Clone, Copy, Debug)]
struct Streak {
    task: usize,
    number: u64,
    index: usize,
    count: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Instances {
    by_index: Vec<Streak>,
    by_name: Vec<Streak>,
}

impl Instances {
    pub(super) fn new(instances: impl Iterator<Item = (usize, u64)>) -> Self {
        let mut by_index: Vec<Streak> = Vec::new();
        for (index, (task, number)) in instances.enumerate() {
            match by_index.last_mut() {
                Some(last) if (last.task, last.number + last.count as u64) == (task, number) => {
                    last.count += 1
                }
                _ => by_index.push(Streak { task, number, index, count: 1 }),
            }
        }
        let mut by_name = by_index.clone();
        by_name.sort_by_key(|streak| (streak.task, streak.number));
        Self { by_index, by_name }
    }

    pub(super) fn len(&self) -> usize {
        self.by_index.last().map_or(0, |last| last.index + last.count)
    }

    /// The task and the number of a job, whose `index` is below the length.
    pub(super) fn get(&self, index: usize) -> (usize, u64) {
        let streak = self.by_index[self.by_index.partition_point(|streak| streak.index <= index) - 1];
        (streak.task, streak.number + (index - streak.index) as u64)
    }

    pub(super) fn index_of(&self, task: usize, number: u64) -> Option<usize> {
        let after = self.by_name.partition_point(|streak| (streak.task, streak.number) <= (task, number));
        let streak = self.by_name[..after].last().filter(|streak| streak.task == task)?;
        let place = usize::try_from(number - streak.number).ok().filter(|&place| place < streak.count)?;
        Some(streak.index + place)
    }
}
