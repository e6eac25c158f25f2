from importlib import import_module

from django.contrib import admin
from django.contrib.auth import admin as auth_admin
from django.contrib.auth.models import Group
from django.db.models import QuerySet
from django.http import HttpRequest
from django_otp.plugins.otp_totp.models import TOTPDevice
from knox.models import AuthToken

from portal.accounts import totp
from portal.accounts.logins import LoginView
from portal.accounts.models import User

import_module("django_otp.plugins.otp_totp.admin")
admin.site.site_header = admin.site.site_title = "Sharpwave admin"
admin.site.index_title = "Users, cohorts and models"
admin.site.unregister([Group, TOTPDevice])  # The latter's page would show each user's secret.
# The admin's own login would skip the second step.
admin.site.login = LoginView.as_view(next_page="admin:index")  # type: ignore[assignment]


@admin.register(User)
class UserAdmin(auth_admin.UserAdmin[User]):
    list_display = [
        *("username", "first_name", "last_name", "role", "is_active", "authenticator"),
        "last_login",
    ]
    actions = ["remove_authenticator", "revoke_tokens"]
    list_filter = ["role", "is_active"]
    readonly_fields = ["last_login"]
    fieldsets = [
        (None, {"fields": ["username", "password", "role", "is_active", "last_login"]}),
        ("Person", {"fields": ["first_name", "last_name", "email"]}),
    ]
    add_fieldsets = [(None, {"fields": ["username", "role", "password1", "password2"]})]

    @admin.display(boolean=True)
    def authenticator(self, user: User) -> bool:
        return totp.device_of(user) is not None

    @admin.action(description="Remove their authenticator, as for a lost phone")
    def remove_authenticator(self, request: HttpRequest, users: QuerySet[User]) -> None:
        for user in users:
            totp.remove_device(user)
        self.message_user(request, "They can log in by password, and set up another.")

    @admin.action(description="Revoke their API tokens")
    def revoke_tokens(self, request: HttpRequest, users: QuerySet[User]) -> None:
        count, _ = AuthToken.objects.filter(user__in=users).delete()
        self.message_user(request, f"Tokens revoked: {count}.")
