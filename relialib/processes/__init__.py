"""Random processes: spectra, crossings, extremes and fatigue."""
