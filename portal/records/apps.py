from importlib import import_module

from django.apps import AppConfig


class RecordsConfig(AppConfig):
    name = "portal.records"

    def ready(self) -> None:
        from portal.records import assigning, sockets

        for receivers in ("auditing", "cleanup", "storage"):
            import_module(f"portal.records.{receivers}")
        sockets.PRESENTERS["assignment"] = assigning.present_assignment
