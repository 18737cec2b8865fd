title: Pertussis
disease:
  transmission:
    - {r0: 10.6}
    - "McGirr, Tuite and Fisman, doi:10.1371/journal.pone.0083850"
  latent:
    - {distribution: gamma, days: 8, sd: 2.5}
    - "Assumed, from an incubation of 7 to 10 days (New Zealand Immunisation Handbook)"
  infectious:
    - {distribution: gamma, days: 21, sd: 5}
    - "Assumed, from three weeks of coughing (New Zealand Immunisation Handbook)"
  symptomatic:
    - 0.5
    - "Assumed"
  asymptomatic_infectiousness:
    - 0.5
    - "Assumed"
  immune:
    - 0.8
    - "Assumed"
  stay_home:
    - 0.5
    - "Assumed"
  hospital.admission:
    - {0: 0.32, 1+: 0.02}
    - "Infants from PMC5312729; others assumed"
  hospital.delay:
    - {days: 10}
    - "Assumed"
  hospital.stay:
    - {days: 5}
    - "Assumed"
  hospital.intensive_care:
    - 0.1
    - "Assumed"
  hospital.intensive_care_stay:
    - {days: 5}
    - "Assumed"
  fatality:
    - {0: 0.0025, 1+: 0.00005}
    - "Assumed"
  reporting.detection:
    - 0.2
    - "Assumed"
  reporting.delay:
    - {days: 14}
    - "Assumed"
measures:
  vaccinate:
    - {efficacy: 0.84, delay_days: 14}
    - "Efficacy after three doses: New Zealand Immunisation Handbook. Delay assumed"
