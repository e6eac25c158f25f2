"""Logins and changes to accounts, as entries of the audit log."""

from typing import Any

from django.contrib.auth.signals import user_logged_in, user_logged_out, user_login_failed
from django.db.models.signals import post_delete, post_save, pre_save
from django.dispatch import receiver
from django_otp.plugins.otp_totp.models import TOTPDevice
from knox.models import AuthToken

from portal.accounts import audit
from portal.accounts.models import Action, User

RIGHTS = ("username", "role", "is_active", "email")


@receiver(user_logged_in)
def _logged_in(user: User, **kwargs: Any) -> None:
    audit.witness(Action.LOGIN, getattr(user, "proved_by", ""), user=user.username)


@receiver(user_logged_out)
def _logged_out(user: User | None, **kwargs: Any) -> None:
    if user:
        audit.witness(Action.LOGOUT, user=user.username)


@receiver(user_login_failed)
def _failed(credentials: dict[str, Any], **kwargs: Any) -> None:
    # A name that is nobody's may be a password, typed into the wrong box.
    name = str(credentials.get("username") or "")
    known = User.objects.filter(username=name).exists()
    audit.witness(Action.FAILED_LOGIN, "" if known else "no such user", user=name * known)


@receiver(pre_save, sender=User)
def _remember(instance: Any, **kwargs: Any) -> None:
    instance._before = User.objects.filter(pk=instance.pk).values(*RIGHTS).first()


@receiver(post_save, sender=User)
def _saved(instance: Any, **kwargs: Any) -> None:
    before = instance._before
    changes = [
        f"{name} is {getattr(instance, name)}"
        for name in (RIGHTS if before else ["role"])
        if not before or before[name] != getattr(instance, name)
    ]
    changes += ["new password"] * (instance._password is not None)
    if changes:
        whom = before["username"] if before else f"new user {instance.username}"
        audit.record(Action.ACCOUNT, f"{whom}: {', '.join(changes)}")


@receiver(post_delete, sender=User)
def _deleted(instance: User, **kwargs: Any) -> None:
    audit.record(Action.ACCOUNT, f"{instance.username}: deleted")


@receiver([post_save, post_delete], sender=AuthToken)
def _token(instance: AuthToken, created: bool | None = None, **kwargs: Any) -> None:
    verb = {True: "made", False: "changed", None: "revoked"}[created]
    audit.record(Action.ACCOUNT, f"{instance.user}: token {instance.token_key[:8]} {verb}")


@receiver([post_save, post_delete], sender=TOTPDevice)
def _device(instance: TOTPDevice, created: bool | None = None, **kwargs: Any) -> None:
    if created is not False:
        verb = "added" if created else "removed"
        audit.record(Action.ACCOUNT, f"{instance.user}: authenticator {verb}")
