mod fixpoint;
mod values;
