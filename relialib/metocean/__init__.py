"""Sea-state models, records, fitting and environmental contours."""
