from detection.models import Retraining
from portal.accounts.models import User
from portal.records.sockets import FeedSocket


class RetrainingSocket(FeedSocket):
    def feed_for(self, user: User, pk: int) -> str | None:
        job = Retraining.objects.filter(pk=pk).only("pk").first() if user.is_admin else None
        return job.feed if job else None
