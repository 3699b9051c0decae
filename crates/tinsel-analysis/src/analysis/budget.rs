//! The bound on questions whose cost can be exponential.

/// The steps that are left. A step is about one vertex or edge of a graph that is walked.
#[derive(Clone, Copy, Debug)]
pub struct Budget(pub u64);

#[derive(Clone, Copy, Debug)]
pub struct OutOfBudget;

impl Budget {
    pub fn spend(&mut self, steps: usize) -> Result<(), OutOfBudget> {
        self.0 = self.0.checked_sub(steps as u64).ok_or(OutOfBudget)?;
        Ok(())
    }
}
