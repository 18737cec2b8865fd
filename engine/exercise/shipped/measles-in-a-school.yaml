# The story is invented. Figures that the preset does not give are assumed.
name: Measles in a school
summary: >
  A pupil has come back from abroad and gone to school with a fever. Most people are immune to
  measles, but fewer children are vaccinated than a few years ago. You are the outbreak team.
  Take the reports as true, decide as you would in your own job, and say why.
objectives:
  - Recognise the outbreak and start to follow up contacts without delay.
  - Choose between excluding contacts and closing schools, and justify it.
  - Use a small stock of vaccine where it does most good.
  - Decide when the outbreak is over.
scenario:
  name: Measles in a school
  days: 150
  replicates: 30
  disease:
    preset: measles
    immune: {0-4: 0.78, 5-17: 0.8, 18+: 0.94}
  index_cases:
    - {count: 1, layer: school}
  stocks:
    doses:
      stock: 2000
      deliveries: [{day: 42, count: 20000}]
teams: [Team 1, Team 2]
modules:
  - title: A rash and a fever
    day: 10
    narrative: >
      A family doctor suspects measles in a patient who was at school all last week. People spread
      measles for days before the rash shows, and their contacts fall ill about two weeks later.
      There are 2,000 doses of vaccine in the fridge. More are on order, for about day 42.
    questions:
      - Do we act before the laboratory confirms it?
      - How do we find out who was exposed, and which of them are immune?
  - title: The second generation
    day: 24
    narrative: >
      Anybody whom the first case infected would be falling ill by now. The school board asks
      whether schools should stay open.
    questions:
      - How many people may be infected who are not yet ill?
      - Who has the power to keep a child out of school, and for how long?
  - title: Beyond the school
    day: 45
    narrative: >
      Parents of babies are calling, and some contacts say that they cannot afford to stay home.
    questions:
      - Can we still follow up every case? What do we do if not?
      - Should vaccination go beyond contacts?
  - title: Is it over?
    day: 80
    narrative: >
      Staff who were lent to the outbreak are wanted back.
    questions:
      - How long without a case before we stand down?
      - What would stop this from happening again?
injects:
  - title: The laboratory confirms measles
    day: 12
    sender: Public health laboratory
    text: The sample is positive for measles virus.
    expected_action: Declare an outbreak, and alert doctors and emergency departments.
    objective: 1
  - title: A crowded waiting room
    when: {total_reported: 10}
    sender: Infection control nurse
    text: A child with measles sat in our emergency department for three hours.
    expected_action: List those exposed, starting with babies and pregnant women.
    objective: 1
  - title: The shipment is held up
    day: 38
    sender: Vaccine supplier
    text: Other regions have outbreaks too. Your order will be a week late.
    effect: {shipments_late_days: 7}
    expected_action: Keep the doses that are left for those at most risk.
    objective: 3
  - title: A second importation
    sender: Border health service
    text: Two pupils were on a flight with a passenger who had measles.
    effect: {imported_cases: 2, among: {layer: school}}
    notes: Release it if every team has stopped the outbreak early. Those already immune escape.
    objective: 4
menu:
  - name: Isolate cases
    description: Reported cases keep apart from everybody until they are no longer infectious.
    measure: {kind: isolate, for_days: 8, adherence: 0.9, cost_per_day: 500}
  - name: Trace contacts and keep them home
    description: For 21 days. The team can follow up about 20 cases a day.
    lead_days: 1
    measure: {kind: quarantine, who: contacts, for_days: 21, adherence: 0.8,
              tracing: {found: 0.8, cases_per_day: 20}, cost_per_day: 4000}
  - name: Close each school that has a case
    description: For 21 days after its report.
    lead_days: 1
    measure: {kind: close, layers: [school], each_place: {reported: 1, within_days: 14, for_days: 21}}
  - name: Vaccinate contacts of cases
    description: Those who are not immune. It does not help somebody who is infected already.
    lead_days: 1
    measure: {kind: vaccinate, strategy: ring, efficacy: 0.97, protection: all_or_nothing,
              delay_days: 14, susceptible_only: true, adherence: 0.7}
  - name: Catch-up clinics for children
    description: Across the region, for those who are not immune, while the stock lasts.
    lead_days: 7
    measure: {kind: vaccinate, ages: 1-17, efficacy: 0.97, protection: all_or_nothing, delay_days: 14,
              susceptible_only: true, adherence: 0.6, per_day: 1000, cost_per_day: 5000}
