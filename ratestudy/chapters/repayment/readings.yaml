in-service:
  title: When an investment is owed
  reading: It enters the balance at the end of its in-service year, and must be gone by the end of its due year.
  reason: >-
    The brochure gives no ledger. An investment bears interest, and can be repaid, from the year after it enters service.
    The setting `repayment.interest` chooses the balance that bears it.
  choices:
    mid_year: [Interest on the mean balance, repayment.interest=mid_year]
    opening_balance: [Interest on the opening balance, repayment.interest=opening_balance]
pinch-point:
  title: Pinch point
  reading: It is the first year by which the full rate is needed, ignoring everything after it.
  reason: >-
    The brochure calls it the year with the largest revenue requirement, but at a level rate every year before it uses
    all of its revenue too. The test is made to 0.000001 mills.
new-deficits:
  title: Deficits at an inadequate rate
  reading: From the first short year on, shortfalls are borrowed and bear interest on their opening balance. Nothing is repaid early while any is owed.
  reason: >-
    The sources do not say how a current-rate study carries them. They have no due date. The setting is
    `repayment.deficit_interest_rate`.
