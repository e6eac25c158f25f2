from detection.admin import cohorts, retrainings, versions

__all__ = ["cohorts", "retrainings", "versions"]
