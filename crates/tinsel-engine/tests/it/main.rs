mod cycles;
mod identity;
mod propagation;
mod salsa;
mod toy;
