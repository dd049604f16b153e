"""The repayment programme as a textbook states it, with a payment and a balance for each investment and year.

It shares no code with the package. The tests take expected values from it, and the benchmark takes its baseline.
"""

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array, vstack


class Textbook:
    def __init__(self, investments, start, sales_mwh, net_expense_usd, mid_year=True, steps=()):
        """Investments are mappings with a study's keys. The two lists have a value for every year.

        Each of the first years may have a step: the rate that it starts from, and its share of the way to the final.
        """
        links, cash, opening, self.bounds = [], [], [], [(0, None)]  # column 0 is the rate
        self.interest, self.unpaid, self.deficits = [0.0], [0.0], [0.0]
        for row in investments:
            rate, first, due = row["interest_rate"], max(row["in_service"] + 1 - start, 0), row["due"] - start
            for year in range(first, due + 1):
                payment, balance, link = len(self.bounds), len(self.bounds) + 1, len(opening)
                self.bounds += [(0, None), (0, 0 if year == due else None)]
                links += [(link, payment, 1), (link, balance, 1)] + [(link, balance - 2, -1)] * (year > first)
                opening.append(row["amount_usd"] / 1e6 if year == first else 0)
                on_payment = rate / 2 if mid_year else rate  # the opening balance is the payment plus the closing one
                cash += [(year, payment, 1 + on_payment), (year, balance, rate)]
                self.interest += [on_payment, rate]
                self.unpaid += [0, 1]
                self.deficits += [0, row["kind"] == "deficit"]
        start_from, share = np.array([*steps, *[(0, 1)] * (len(sales_mwh) - len(steps))]).T
        cash += [(year, 0, -mwh / 1e6) for year, mwh in enumerate(share * sales_mwh)]
        net_expense_usd = net_expense_usd - (1 - share) * start_from * sales_mwh
        self.links, self.opening = self._matrix(links, len(opening)), opening
        self.cash, self.available = self._matrix(cash, len(sales_mwh)).tocsr(), -np.array(net_expense_usd) / 1e6

    def _matrix(self, entries, height):
        rows, columns, values = zip(*entries, strict=True)
        return coo_array((values, (rows, columns)), shape=(height, len(self.bounds)))

    def lowest_rate(self, years=None):
        """None if no rate gets through those years."""
        goal = np.eye(1, len(self.bounds))[0]
        return linprog(goal, self.cash[:years], self.available[:years], self.links, self.opening, self.bounds).fun

    def least(self, rate, *goals):
        """In dollars, the least of each goal in turn at a rate; None if no schedule works at it."""
        rows, limits, found = self.cash, self.available, []
        for goal in goals:
            weights = np.array(getattr(self, goal), dtype=float)
            result = linprog(weights, rows, limits, self.links, self.opening, [(rate, rate), *self.bounds[1:]])
            if not result.success:
                return None
            found.append(result.fun * 1e6)
            rows, limits = vstack((rows, coo_array([weights]))), np.append(limits, result.fun + 1e-6)
        return found
