"""The stored format. Messages are protobuf bytes, and moments microseconds since the Unix epoch."""

import sqlalchemy as sa

# Raise it, with a migration in `create_tables`, for any change that older versions would misread.
FORMAT_VERSION = 1
_SET_UP_LOCK = int.from_bytes(b"pickwave")

_TABLES = sa.MetaData()


def _job_uid() -> sa.Column[str]:
    owner = sa.ForeignKey("pickwave_jobs.uid", ondelete="CASCADE")
    return sa.Column("uid", sa.Text, owner, primary_key=True)


formats = sa.Table("pickwave_format", _TABLES, sa.Column("version", sa.Integer, nullable=False))

jobs = sa.Table(
    "pickwave_jobs",
    _TABLES,
    sa.Column("uid", sa.Text, primary_key=True),
    sa.Column("owner", sa.Text, nullable=False),
    sa.Column("job_id", sa.Text, nullable=False),
    sa.Column("state", sa.Integer, nullable=False),  # JobState
    sa.Column("created_us", sa.BigInteger, nullable=False),
    sa.Column("started_us", sa.BigInteger),
    sa.Column("ended_us", sa.BigInteger),
    sa.Column("expires_us", sa.BigInteger),
    sa.Column("cancel_requested", sa.Boolean, nullable=False, default=False),
    sa.Column("attempt", sa.Integer, nullable=False, default=0),
    # Attempts that ended in the death of a solver or a worker.
    sa.Column("crashes", sa.Integer, nullable=False, default=0),
    # Of the time limit, over all attempts.
    sa.Column("used_s", sa.Double, nullable=False, default=0.0),
    # Both are set while the job runs. Only the holder of the claim may write.
    sa.Column("worker", sa.Text),
    sa.Column("claim", sa.Text),
    sa.Column("last_event", sa.BigInteger, nullable=False, default=0),
    sa.Column("options", sa.LargeBinary, nullable=False),  # SolveOptions
    sa.Column("progress", sa.LargeBinary),  # Progress
    sa.Column("error", sa.LargeBinary),  # JobError
    sa.UniqueConstraint("owner", "job_id"),
    sa.Index("pickwave_jobs_by_age", "owner", "created_us", "uid"),
    sa.Index("pickwave_jobs_by_state", "state"),
    sa.Index("pickwave_jobs_by_expiry", "expires_us"),
)

# Large values have tables of their own, so that each write of progress does not copy them.
requests = sa.Table(
    "pickwave_requests",
    _TABLES,
    _job_uid(),
    sa.Column("request", sa.LargeBinary, nullable=False),  # SolveRequest
)

solutions = sa.Table(
    "pickwave_solutions",
    _TABLES,
    _job_uid(),
    # False while the payoff table is still being found.
    sa.Column("has_final_reference", sa.Boolean, nullable=False),
    sa.Column("summary", sa.LargeBinary, nullable=False),  # Solution, without its plan
    sa.Column("plan", sa.LargeBinary, nullable=False),  # Plan, or empty
)

events = sa.Table(
    "pickwave_events",
    _TABLES,
    _job_uid(),
    sa.Column("number", sa.BigInteger, primary_key=True),
    sa.Column("event", sa.LargeBinary, nullable=False),  # JobEvent, without its resume token
)

heartbeats = sa.Table(
    "pickwave_heartbeats",
    _TABLES,
    sa.Column("worker", sa.Text, primary_key=True),
    sa.Column("beat", sa.BigInteger, nullable=False),
)


def create_tables(connection: sa.Connection) -> int:
    """Sets up an empty database, leaves any other untouched, and returns its format version."""
    # Several processes may start at once.
    if connection.dialect.name == "postgresql":
        connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_SET_UP_LOCK)))
    else:
        connection.exec_driver_sql("BEGIN IMMEDIATE")
    if not sa.inspect(connection).has_table(formats.name):
        _TABLES.create_all(connection)
        connection.execute(formats.insert().values(version=FORMAT_VERSION))
    return int(connection.execute(sa.select(formats.c.version)).scalar_one())
