regulation-billing:
  title: Regulation billing
  reading: Half of each bandwidth is billed.
  reason: >-
    CV-RFS5 sets the rate over half the bandwidths, so billing the whole would collect twice the requirement. Its billing clause
    names the whole bandwidth, though. The setting is `ancillary.regulation.billed_share`.
  choices:
    half: [Half of each bandwidth billed, ancillary.regulation.billed_share=50%]
    whole: [The whole of each bandwidth billed, ancillary.regulation.billed_share=100%]
component-one:
  title: Passing through by Component 1
  reading: A charge that names no customer is shared as that service was billed in the month, or else by load ratio.
  reason: >-
    The schedules say to use Component 1, but not how. This keeps WAPA revenue-neutral within the month. A customer with a
    net credit for the service gets no share.
eim-allocation:
  title: EIM costs of loads that WAPA serves
  reading: >-
    Every load gets its load-ratio share. That of a conforming, small or statutory load then goes to the power revenue
    requirement, and any other is billed. Of start-up costs, only a non-conforming load's share is billed.
  reason: >-
    WAPA-194 sets both the load-ratio share and the four classes, but not their order. BANC's costs count as administration,
    in twelfths, by the mean percentage of the three calendar years before. They and the start-up costs go whole to the
    requirement in a month with no loads, and so do BANC's before March 2021. A customer's class is that of its latest load.
generator-charge:
  title: A generator's own EIM charge
  reading: It is billed to the generator's customer, whatever the class of that customer's load.
  reason: The four classes of WAPA-194 are classes of load, and CV-EIM9S assigns a generator's charges directly.
