"""Design points, failure probabilities, systems and optimisation."""
