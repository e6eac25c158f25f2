from importlib import import_module

from django.apps import AppConfig


class RecordsConfig(AppConfig):
    name = "portal.records"

    def ready(self) -> None:
        from portal.records import assigning, sockets

        import_module("portal.records.cleanup")
        sockets.PRESENTERS["assignment"] = assigning.present_assignment
