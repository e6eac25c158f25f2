"""What sockets tell, kept in the database so that a client can ask for what it missed."""

from typing import Any

from django.db import models, transaction
from django.db.models import F

from portal.records import nudges


class Feed(models.Model):
    """A numbered series of notices, such as all that happened to one recording."""

    name = models.CharField(max_length=50, primary_key=True)
    cursor = models.PositiveBigIntegerField(default=0)

    def __str__(self) -> str:
        return self.name

    @classmethod
    @transaction.atomic(savepoint=False)
    def publish(cls, name: str, type: str, data: dict[str, Any]) -> None:
        # The lock makes notices commit in the order of their numbers, which row ids need not.
        feed, _ = cls.objects.select_for_update().get_or_create(name=name)
        feed.cursor += 1
        feed.save(update_fields=["cursor"])
        Notice.objects.create(feed=feed, cursor=feed.cursor, type=type, data=data)
        nudges.send_on_commit()

    @classmethod
    def move(cls, name: str) -> None:
        """Wake its sockets without a notice."""
        if not cls.objects.filter(name=name).update(cursor=F("cursor") + 1):
            cls.objects.get_or_create(name=name, defaults={"cursor": 1})
        nudges.send_on_commit()

    @classmethod
    def cursor_of(cls, name: str) -> int:
        return cls.objects.filter(name=name).values_list("cursor", flat=True).first() or 0


class Notice(models.Model):
    feed = models.ForeignKey(Feed, models.CASCADE, db_index=False)
    cursor = models.PositiveBigIntegerField()
    type = models.CharField(max_length=20)
    data = models.JSONField()

    class Meta:
        ordering = ["cursor"]
        constraints = [models.UniqueConstraint(fields=["feed", "cursor"], name="one_notice")]

    def __str__(self) -> str:
        return f"{self.feed_id} #{self.cursor}"
