from importlib import import_module

from django.apps import AppConfig


class DetectionConfig(AppConfig):
    name = "detection"

    def ready(self) -> None:
        from annotations import labels
        from annotations.panel.readings import MODEL_READERS
        from detection import decisions, panel, runs
        from detection.api.proposals import present_proposals
        from detection.api.runs import present_run
        from portal.records import hooks, sockets

        for receivers in ("events", "storage"):
            import_module(f"detection.{receivers}")
        hooks.imported.connect(runs.run_on_import)
        hooks.retimed.connect(runs.retime)
        labels.changed.connect(decisions.announce_affected)
        MODEL_READERS.append(panel.model_readings)
        sockets.PRESENTERS.update(proposals=present_proposals, run=present_run)
