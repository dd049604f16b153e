network-share:
  title: Network load-ratio share
  reading: A customer's share is its load over that of all the network customers listed, each summed over the schedule's window.
  reason: >-
    The schedules do not define the denominator. For CRSP, the network requirement is by default the network load's part of
    the transmission requirement, since firm reservations pay the rest.
network-peak:
  title: Network load in the point-to-point rate
  reading: It is the whole coincident peak, with Base Resource and generation behind the meter.
  reason: >-
    CV-T4 counts the network customers' coincident peaks, and only CV-NWT6's share takes Base Resource off. CV-T4 is silent
    on generation behind the meter. The setting is `transmission_service.rate.network_kw`.
cotp-seasons:
  title: COTP rates for less than a season
  reading: The season's rate is divided by its own months, days and hours, and a week is seven days.
  reason: COTP-T4 gives only the seasonal formula.
