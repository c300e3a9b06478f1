"""Alembic's entry point. `wearout.jobs.database` supplies a connection that holds the migration lock."""

from alembic import context

context.configure(connection=context.config.attributes["connection"], version_table="wearout_schema")
with context.begin_transaction():
    context.run_migrations()
