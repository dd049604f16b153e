# A firm power rate split into a Base and a Drought Adder. Every figure is made up.
# The chapter finds the whole rate. The worksheet splits it by the costs that drought causes.
# To make it yours: replace the figures, and remove each `illustrative: true` once they are real.
format: 1
title: "Example Basin Project: Base and Drought Adder"
status: draft

firm_power:
  illustrative: true
  source: Made up for this example
  lines:
  - {group: expense, item: Operation and maintenance, proposed: 62000000}
  - {group: expense, item: Drought purchases, proposed: 14000000}
  - {group: principal, item: Investment, proposed: 24000000}
  - {group: principal, item: Drought deficits, proposed: 6000000}
  - {group: offset, item: Other revenue, proposed: 6000000}
  energy_sales_mwh: {proposed: 4000000}
  capacity_sales_kw: {proposed: 1000000}
  design: {energy_share: 50%}

worksheets:
  split:  # its results are worksheets.split.NAME
    title: Base and Drought Adder
    illustrative: true
    note: The Base is what is left of each posted charge, so the two parts always add up to it.
    lines:
    - {label: The drought's share}
    - name: drought
      label: Costs of drought
      unit: $
      value: =[firm_power.lines.Drought purchases.proposed] + [firm_power.lines.Drought deficits.proposed]
    - {name: share, label: Share of the requirement, unit: "%", value: "=drought / [firm_power.proposed.net_requirement_usd]"}
    - {label: Energy}
    - {name: energy, label: Energy charge, unit: mills/kWh, value: "=[firm_power.proposed.energy_mills]"}
    - {name: energy_adder, label: Drought Adder on energy, unit: mills/kWh, value: "=ROUND(energy * share, 2)"}
    - {name: energy_base, label: Base on energy, unit: mills/kWh, value: =energy - energy_adder}
    - {label: Capacity}
    - {name: capacity, label: Capacity charge, unit: $/kW-month, value: "=[firm_power.proposed.capacity_usd_kw_month]"}
    - {name: capacity_adder, label: Drought Adder on capacity, unit: $/kW-month, value: "=ROUND(capacity * share, 2)"}
    - {name: capacity_base, label: Base on capacity, unit: $/kW-month, value: =capacity - capacity_adder}
