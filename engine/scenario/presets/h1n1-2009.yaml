title: Pandemic influenza, like 2009
disease:
  transmission:
    - {r0: 1.46}
    - "Biggerstaff et al. 2014, BMC Infectious Diseases 14:480"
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
  susceptibility:
    - {0-4: 1, 5-24: 0.98, 25-49: 0.94, 50-64: 0.91, 65+: 0.66}
    - "TACC Pandemic Exercise Tool"
  hospital.admission:
    - {0-4: 0.007, 5-24: 0.0027, 25-49: 0.0056, 50-64: 0.0106, 65+: 0.0155}
    - "Derived from Reed et al. 2009, Emerging Infectious Diseases 15(12)"
  hospital.delay:
    - {days: 3.7}
    - "TACC Pandemic Exercise Simulator"
  hospital.stay:
    - {days: 5}
    - "US HHS and FluSurge planning values, in Emerging Infectious Diseases 15(6)"
  hospital.intensive_care:
    - 0.17
    - "Derived from Presanis et al. 2009"
  hospital.intensive_care_stay:
    - {days: 10}
    - "US HHS and FluSurge planning values, in Emerging Infectious Diseases 15(6)"
  fatality:
    - {0-17: 0.0000402, 18-64: 0.000181, 65+: 0.000201}
    - "Derived from US CDC estimates to January 2010, at second hand, times the share who fall ill"
  reporting.detection:
    - 0.1
    - "Assumed"
  reporting.delay:
    - {days: 3}
    - "Assumed"
measures:
  vaccinate:
    - {efficacy: 0.2, against_spread: 0.2, against_illness: 0.335, delay_days: 14, second_dose: {after_days: 21, efficacy: 0.4, against_spread: 0.4, against_illness: 0.67}}
    - "FluTE (Chao et al.), where the full effect comes a week sooner"
  treat:
    - {against_infection: 0.3, against_illness: 0.6, against_spread: 0.62, against_severity: 0.25, course_days: 5}
    - "FluTE (Chao et al.). Severity from an odds ratio for admission of 0.75, on weak evidence (PMC6679687)"
