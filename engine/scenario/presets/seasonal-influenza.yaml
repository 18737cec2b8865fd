title: Seasonal influenza
disease:
  transmission:
    - {r0: 1.28}
    - "Biggerstaff et al. 2014, BMC Infectious Diseases 14:480. It already allows for prior immunity"
  latent:
    - {distribution: gamma, days: 1.2, sd: 0.5}
    - "Mean from TACC Pandemic Exercise Tool; spread assumed"
  infectious:
    - {distribution: gamma, days: 4.1, sd: 1.5}
    - "Mean from TACC Pandemic Exercise Tool; spread assumed"
  symptomatic:
    - 0.67
    - "FluTE (Chao et al.)"
  asymptomatic_infectiousness:
    - 0.5
    - "FluTE (Chao et al.)"
  presymptomatic:
    - {days: 0.3}
    - "Derived from a mean incubation of 1.5 days (Lessler et al. 2009)"
  stay_home:
    - 0.5
    - "Assumed"
  hospital.admission:
    - {0-4: 0.007, 5-17: 0.0027, 18-49: 0.0056, 50-64: 0.0106, 65+: 0.0909}
    - "Derived from the US CDC's burden estimates for 2018-19"
  hospital.delay:
    - {days: 3.7}
    - "TACC Pandemic Exercise Simulator"
  hospital.stay:
    - {days: 5}
    - "US HHS and FluSurge planning values, in Emerging Infectious Diseases 15(6)"
  hospital.intensive_care:
    - 0.15
    - "US HHS and FluSurge planning values, in Emerging Infectious Diseases 15(6)"
  hospital.intensive_care_stay:
    - {days: 10}
    - "US HHS and FluSurge planning values, in Emerging Infectious Diseases 15(6)"
  fatality:
    - {0-4: 0.0000469, 5-17: 0.0000134, 18-49: 0.000107, 50-64: 0.000409, 65+: 0.00634}
    - "Derived from the US CDC's burden estimates for 2018-19, times the share who fall ill"
  reporting.detection:
    - 0.1
    - "Assumed"
  reporting.delay:
    - {days: 3}
    - "Assumed"
measures:
  vaccinate:
    - {efficacy: {0-17: 0.51, 18+: 0.36}, delay_days: 14}
    - "US CDC, 2023-24, measured in hospital patients, as given by the TACC Pandemic Exercise Simulator"
  treat:
    - {against_infection: 0.3, against_illness: 0.6, against_spread: 0.62, against_severity: 0.25, course_days: 5}
    - "FluTE (Chao et al.). Severity from an odds ratio for admission of 0.75, on weak evidence (PMC6679687)"
