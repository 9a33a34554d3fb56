"""The durable queue, the process pool and recovery. Nothing else imports DBOS."""
