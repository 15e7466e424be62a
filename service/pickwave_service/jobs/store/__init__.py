"""The database: its format, the queue, and every read and write of a job."""
