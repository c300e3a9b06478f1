"""Format 1: jobs, their payloads and tasks, and the workers' heartbeats."""

import sqlalchemy as sa
from alembic import op

revision = "1"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "wearout_jobs",
        sa.Column("id", sa.Text, primary_key=True),
        *_required(format_version=sa.Integer, owner=sa.Text, kind=sa.Text, status=sa.Text, progress=sa.Double),
        *_required(created_at=sa.Double, callback_attempts=sa.Integer),
        *(sa.Column(name, sa.Double) for name in ("started_at", "finished_at")),
        *(sa.Column(name, sa.Text) for name in ("error", "request_id", "idempotency_key", "fingerprint")),
        *(sa.Column(name, sa.Text) for name in ("callback_url", "callback_status")),
    )
    op.create_index("wearout_jobs_idempotency", "wearout_jobs", ["owner", "idempotency_key"], unique=True)
    op.create_index("wearout_jobs_listing", "wearout_jobs", ["owner", "created_at"])
    op.create_index("wearout_jobs_status", "wearout_jobs", ["status", "owner"])
    op.create_table(
        "wearout_payloads", _job_id(), sa.Column("name", sa.Text, primary_key=True), *_required(json=sa.Text)
    )
    op.create_table(
        "wearout_tasks",
        _job_id(),
        sa.Column("number", sa.Integer, primary_key=True, autoincrement=False),
        *_required(state=sa.Text, attempts=sa.Integer, share=sa.Double),
        sa.Column("chunk", sa.Text),
        sa.Column("part", sa.Text),
    )
    op.create_table(
        "wearout_workers", sa.Column("id", sa.Text, primary_key=True), *_required(threads=sa.Integer, beat_at=sa.Double)
    )
    op.create_table("wearout_probes", *_required(filler=sa.Text))


def _job_id() -> sa.Column[str]:
    return sa.Column("job_id", sa.Text, sa.ForeignKey("wearout_jobs.id", ondelete="CASCADE"), primary_key=True)


def _required(**kinds: type[sa.Integer | sa.Text | sa.Double[float]]) -> list[sa.schema.SchemaItem]:
    return [sa.Column(name, kind(), nullable=False) for name, kind in kinds.items()]
