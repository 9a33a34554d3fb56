"""Logs that come one by one, and are followed in the test's own process as a component follows them."""

from dataclasses import dataclass, field

from striation.analyses.core.kind import Context, Earlier
from striation.analyses.fatigue_usage import KIND
from tests.cases import analyse
from tests.histories.usage import REQUEST


@dataclass
class Feed:
    changes: dict = field(default_factory=dict)
    checkpoint_every: int = 500
    logs: list = field(default_factory=list)
    analyses: dict = field(default_factory=dict)
    """The state, the logs and the checkpoint of each, by the count of logs as a text."""
    loaded: set = field(default_factory=set)
    """The logs whose summaries the last analysis loaded."""

    def _earlier(self, analysis_id):
        state, own_ids, previous_id = self.analyses.get(analysis_id, (None, [], None))
        return Earlier(state, lambda: [str(each) for each in range(int(analysis_id))], lambda: (own_ids, previous_id))

    def _log(self, history_id):
        self.loaded.add(int(history_id))
        return self.logs[int(history_id)]

    def add(self, *logs):
        """The analysis of all so far."""
        before = len(self.logs)
        self.logs += logs
        kept = max((int(each) for each in self.analyses if int(each) % self.checkpoint_every == 0), default=0)
        ids, previous_id = [str(each) for each in range(kept, len(self.logs))], str(kept) if kept else None
        names = {"history_id": ids[-1], "other_history_ids": ids[:-1], "previous_analysis_id": previous_id}
        request = {name: value for name, value in (REQUEST | self.changes | names).items() if value is not None}
        context = Context(history=self._log, earlier=self._earlier, resumes_id=str(before) if before > kept else None)
        self.loaded = set()
        analysis = analyse(KIND, request, context)
        self.analyses[str(len(self.logs))] = context.state, ids, previous_id
        return analysis


def merged(logs, **changes):
    return Feed(changes).add(*logs)


def one_by_one(logs, checkpoint_every=3, **changes):
    feed = Feed(changes, checkpoint_every)
    return [feed.add(log) for log in logs][-1]
