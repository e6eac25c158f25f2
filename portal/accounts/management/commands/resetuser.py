from argparse import ArgumentParser
from typing import Any

from axes.utils import reset

from portal import commands
from portal.accounts import totp
from portal.accounts.credentials import set_random_password
from portal.accounts.models import User
from portal.database import migrate
from portal.eeg.errors import BadInput


class Command(commands.Command):
    help = "Print a new password for a user, remove their authenticator, and lift any lock."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name")

    def handle(self, *args: Any, **options: Any) -> None:
        migrate(create=False)
        user = User.objects.filter(username=options["name"]).first()
        if user is None:
            raise BadInput(f"there is no user named {options['name']!r}")
        totp.remove_device(user)
        reset(username=user.username)
        self.stdout.write(f"Password for {user.username}: {set_random_password(user)}")
