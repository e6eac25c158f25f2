from portal.accounts.models.audit import Action, AuditEntry, AuditHead
from portal.accounts.models.users import Role, RoleManager, User

__all__ = ["Action", "AuditEntry", "AuditHead", "Role", "RoleManager", "User"]
