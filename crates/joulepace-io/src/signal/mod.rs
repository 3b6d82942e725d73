//! Prices and carbon intensities.
