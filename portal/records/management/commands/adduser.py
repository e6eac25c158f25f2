import sys
from argparse import ArgumentParser
from getpass import getpass
from typing import Any

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db import transaction

from portal import commands
from portal.accounts.credentials import create_token, set_random_password
from portal.accounts.models import Role, User
from portal.database import migrate
from portal.eeg.errors import BadInput
from portal.records.models import Cohort


class Command(commands.Command):
    help = "Create a user, and their cohort if it is new."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name")
        parser.add_argument("--role", required=True, choices=Role.values)
        parser.add_argument("--cohort", action="append", default=[], help="may be repeated")
        parser.add_argument(
            "--token", action="store_true", help="print only an API token, and set no password"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        migrate()
        user = User(username=options["name"], role=options["role"])
        user.set_unusable_password()
        try:
            user.full_clean()
            chosen = not options["token"] and sys.stdin.isatty() and _ask_password(user)
            with transaction.atomic():
                user.save()
                user.cohorts.set([Cohort.named(name) for name in options["cohort"]])
        except ValidationError as error:
            raise BadInput(f"{user.username}: {' '.join(error.messages)}") from error
        if options["token"]:
            self.stdout.write(create_token(user))
        elif not chosen:
            self.stdout.write(f"Password for {user.username}: {set_random_password(user)}")


def _ask_password(user: User) -> bool:
    password = getpass("Password (empty for a random one): ")
    if password:
        validate_password(password, user)
        if getpass("Again: ") != password:
            raise ValidationError("The passwords differ.")
        user.set_password(password)
    return bool(password)
