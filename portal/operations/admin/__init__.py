from portal.operations.admin import audit, patients

__all__ = ["audit", "patients"]
