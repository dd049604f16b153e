"""Inputs too long for rows: clock times, hourly data and traces."""
