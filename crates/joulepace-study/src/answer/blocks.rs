//! A plan's first and last blocks, as a table.

use std::collections::VecDeque;

use joulepace::{Block, Plan};

use crate::show::{self, Align, TextTable, counted};
use crate::study::Study;

/// The summary lists this many blocks from each end, to fit a screen.
const BLOCKS_AT_EACH_END: usize = 5;

/// A share of a block below this is rounding.
const NO_SHARE: f64 = 1e-9;

pub(super) struct BlockList<'b> {
    pub(super) study: &'b Study,
    pub(super) plan: &'b Plan<'static>,
}

impl BlockList<'_> {
    pub(super) fn table(&self) -> TextTable {
        let mut blocks = self.plan.blocks().enumerate();
        let first: Vec<_> = blocks.by_ref().take(BLOCKS_AT_EACH_END).collect();
        let mut last = VecDeque::new();
        for numbered in blocks {
            if last.len() > BLOCKS_AT_EACH_END {
                last.pop_front();
            }
            last.push_back(numbered);
        }
        let left_out = last.front().map_or(0, |(index, _)| index - BLOCKS_AT_EACH_END);
        if left_out > 0 {
            last.pop_front();
        }
        let shortest =
            first.iter().chain(&last).map(|(_, block)| block.end - block.start).fold(f64::INFINITY, f64::min);
        let span = self.plan.makespan().min(1e3 * shortest);

        let mut table = TextTable::new(&[
            ("block", Align::Right),
            ("core", Align::Right),
            ("start", Align::Left),
            ("length", Align::Right),
            (if self.study.processor.points().is_empty() { "speed" } else { "setting" }, Align::Right),
            ("jobs", Align::Left),
        ]);
        first.iter().for_each(|(index, block)| table.push(self.row(*index, block, span)));
        if left_out > 0 {
            table.remark(format!("  ... {} more", show::count(left_out + 1)));
        }
        last.iter().for_each(|(index, block)| table.push(self.row(*index, block, span)));
        table
    }

    fn row(&self, index: usize, block: &Block, span: f64) -> [String; 6] {
        let study = self.study;
        let [first, last] = [block.first_job, block.last_job].map(|job| study.name(job));
        [
            show::count(index + 1),
            if study.processor.cores() > 1 { block.core.to_string() } else { String::new() },
            study.instant(block.start, span),
            show::duration(if study.has_own_curves() {
                block.end - block.start
            } else {
                block.work / block.speed
            }),
            self.setting(block),
            match block.jobs {
                1 => first,
                jobs if block.first_job == block.last_job => {
                    format!("{first} and {}", counted(jobs - 1, "other"))
                }
                2 => format!("{first}, {last}"),
                // Where windows nest, those in between are no range of the input.
                jobs if block.last_job < block.first_job => format!("{first}, {last} and {} more", jobs - 2),
                jobs => format!("{first} to {last} ({})", counted(jobs, "job")),
            },
        ]
    }

    /// No one can set a table's mean speed, so this is the points that make it, with their shares of the time.
    fn setting(&self, &Block { speed, kind, .. }: &Block) -> String {
        let (study, chip) = (self.study, &self.study.processor);
        if chip.points().is_empty() {
            return study.speed(speed);
        } else if study.has_own_curves() || study.tariff.is_some() {
            return study.setting(kind, speed);
        }
        let speeds = chip.points().iter().filter(|point| chip.is_efficient(point)).map(|point| point.speed);
        let slow = speeds.clone().take_while(|&it| it < speed).last().unwrap_or(0.0);
        let fast = speeds.clone().find(|&it| it >= speed).unwrap_or(slow);
        let name = |speed| if speed > 0.0 { study.setting(0, speed) } else { "idle".to_owned() };
        match if fast > slow { (speed - slow) / (fast - slow) } else { 1.0 } {
            share if share < NO_SHARE && slow > 0.0 => name(slow),
            share if share > 1.0 - NO_SHARE => name(fast),
            share => {
                format!(
                    "{} {}, {} {}",
                    name(fast),
                    show::percent(share),
                    name(slow),
                    show::percent(1.0 - share)
                )
            }
        }
    }
}
