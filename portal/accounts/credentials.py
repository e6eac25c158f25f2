"""Passwords and API tokens. Both are stored hashed, so each can be shown only when it is made."""

import secrets

from knox.models import AuthToken

from portal.accounts.models import User

DEMO_ADMIN, DEMO_PHYSICIAN = "demo-admin", "demo-physician"


def set_random_password(user: User) -> str:
    password = secrets.token_hex(9)
    user.set_password(password)
    user.save()
    return password


def create_token(user: User) -> str:
    _, token = AuthToken.objects.create(user)
    return str(token)
