title: Measles
disease:
  transmission:
    - {r0: 15}
    - "epiENGAGE measles calculator (TACC)"
  latent:
    - {distribution: gamma, days: 10.5, sd: 2}
    - "Mean from epiENGAGE measles calculator (TACC); spread assumed"
  infectious:
    - {distribution: gamma, days: 8, sd: 1}
    - "Mean from epiENGAGE measles calculator (TACC); spread assumed"
  presymptomatic:
    - {days: 5}
    - "Derived from the epiENGAGE measles calculator (TACC), where the ill stay home after 5 days. So illness here starts about 3 days after the first symptoms"
  stay_home:
    - 1
    - "epiENGAGE measles calculator (TACC)"
  immune:
    - 0.9
    - "93% vaccinated at 97% efficacy (University of Utah measles model). Enter your own coverage"
  hospital.admission:
    - 0.2
    - "University of Utah measles model"
  hospital.delay:
    - {days: 2}
    - "Assumed"
  hospital.stay:
    - {days: 7}
    - "University of Utah measles model"
  hospital.intensive_care:
    - 0.1
    - "Assumed"
  hospital.intensive_care_stay:
    - {days: 7}
    - "Assumed"
  fatality:
    - 0.002
    - "Assumed for all ages, from 0.1 to 0.3% in children (US CDC)"
  reporting.detection:
    - 0.9
    - "Assumed"
  reporting.delay:
    - {days: 2}
    - "Assumed"
measures:
  vaccinate:
    - {efficacy: 0.97, protection: all_or_nothing, delay_days: 14}
    - "Efficacy from University of Utah measles model; delay assumed"
  quarantine:
    - {for_days: 21}
    - "University of Utah measles model"
