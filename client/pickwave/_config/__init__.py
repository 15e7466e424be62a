"""The settings and secret files of servers, workers and clients. The service imports these."""
