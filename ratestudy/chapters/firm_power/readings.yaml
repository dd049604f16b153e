rate-design:
  title: Energy and capacity split
  reading: The rate order does not state its split, so the study's own design sets it.
  reason: >-
    In the WAPA-190 brochure, moving both current charges by one factor gives the printed 11.79 mills and $5.01, and so
    its equal falls of 3.28%. The 58.2% load factor of older CRSP schedules gives those charges too. Half of the dollars
    each would give 14.09 mills and $4.31. The setting is `firm_power.design`.
  choices:
    keep_ratio: [Both current charges moved alike, firm_power.design.keep_ratio=true, firm_power.current_rates]
    load_factor: [A load factor of 58.2%, firm_power.design.load_factor=58.2%]
    energy_share: [Half of the dollars from each charge, firm_power.design.energy_share=50%]
posting:
  title: Charges to the cent
  reading: Each charge is rounded to the nearest cent, unless the study asks for the least charges that repay its ledger.
  reason: >-
    The brochure posts the nearest cent. Charges that are rounded down can leave a ledger unpaid. The setting is
    `firm_power.posting`.
  choices:
    nearest: [Charges to the nearest cent, firm_power.posting=nearest, repayment, firm_power.design]
    adequate: [The least charges that repay, firm_power.posting=adequate, repayment, firm_power.design]
