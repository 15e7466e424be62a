"""Replays a day through re-plans, beside first come and the plan that knew the whole day."""
