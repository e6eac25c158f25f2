from django.contrib import admin
from django.contrib.auth import admin as auth_admin
from django.contrib.auth.models import Group

from portal.accounts.models import User

admin.site.site_header = admin.site.site_title = "Sharpwave admin"
admin.site.index_title = "Users, cohorts and models"
admin.site.unregister(Group)


@admin.register(User)
class UserAdmin(auth_admin.UserAdmin[User]):
    list_display = ["username", "first_name", "last_name", "role", "is_active", "last_login"]
    list_filter = ["role", "is_active"]
    readonly_fields = ["last_login"]
    fieldsets = [
        (None, {"fields": ["username", "password", "role", "is_active", "last_login"]}),
        ("Person", {"fields": ["first_name", "last_name", "email"]}),
    ]
    add_fieldsets = [(None, {"fields": ["username", "role", "password1", "password2"]})]
