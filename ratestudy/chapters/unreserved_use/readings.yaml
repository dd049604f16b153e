unreserved-use:
  title: Unreserved use
  reading: The penalty falls on the month's highest hourly excess, and weeks start on Sunday.
  reason: The schedules say which rate applies, but neither to what quantity nor when a calendar week begins.
