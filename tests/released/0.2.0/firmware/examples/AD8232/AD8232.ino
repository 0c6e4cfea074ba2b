// Labels the heartbeats from an AD8232 board, and prints them to the serial monitor at 115200 baud.
// Written anew by each `edgeecg firmware`: save your changes under another name.
//
//   AD8232   3.3V   GND   OUTPUT   LO+   LO-
//   Arduino  3.3V   GND   A0       4     5
//
// This is not a medical device: its output is no diagnosis and no alarm. While the electrodes are on a
// person, run everything from a battery, the computer included.
//
// Arduino has no timer that every board shares, so loop() takes the samples itself, and those that fall due
// while a beat is labelled are lost. With an FPU that is hardly any. Without one, as on a Cortex-M0+, read
// the ADC in a timer's interrupt, as edgeecg's export/examples/main_loop.c does.
#include <edgeecg.h>

const int ECG_PIN = A0, LEAD_OFF_PLUS_PIN = 4, LEAD_OFF_MINUS_PIN = 5;
const uint32_t RATE_HZ = 250, PERIOD_US = 1000000 / RATE_HZ;  // choose a rate that divides a million

edgeecg_monitor monitor;  // too large for the stack
uint32_t dueUs;

void printTime(int64_t sample) {
  Serial.print((double)sample / RATE_HZ, 2);
  Serial.print(" s  ");
}

void onBeat(void *, const edgeecg_beat *beat) {
  printTime(beat->sample);
  Serial.println(beat->label);
}

void onEpisode(void *, const edgeecg_episode *episode) {
  printTime(episode->ongoing ? episode->start : episode->end);
  Serial.print(episode->kind == EDGEECG_AF ? "AF" : episode->kind == EDGEECG_VT ? "VT" : "VF");
  Serial.println(episode->ongoing ? " begins" : episode->end > episode->start ? " ends" : " is withdrawn");
}

void onUnreadable(void *, const edgeecg_stretch *stretch) {
  printTime(stretch->ongoing ? stretch->start : stretch->end);
  Serial.println(stretch->ongoing ? "no usable signal: check the electrodes" : "the signal is back");
}

float readSample() {
  if (digitalRead(LEAD_OFF_PLUS_PIN) == HIGH || digitalRead(LEAD_OFF_MINUS_PIN) == HIGH) return NAN;
  return analogRead(ECG_PIN);
}

void setup() {
  Serial.begin(115200);
  pinMode(LEAD_OFF_PLUS_PIN, INPUT);
  pinMode(LEAD_OFF_MINUS_PIN, INPUT);
  if (!edgeecg_init(&monitor, RATE_HZ, edgeecg_builtin_network, onBeat, NULL)) {
    for (;; delay(1000)) Serial.println("RATE_HZ is outside the library's limits");
  }
  edgeecg_watch_episodes(&monitor, onEpisode);
  edgeecg_watch_unreadable(&monitor, onUnreadable);
  dueUs = micros();
}

void loop() {
  const int32_t lateUs = (int32_t)(micros() - dueUs);  // right even when micros() wraps round
  if (lateUs < 0) return;
  // A sample whose time has passed goes in as missing, so that later beats keep their times.
  const float sample = lateUs < (int32_t)PERIOD_US ? readSample() : NAN;
  dueUs += PERIOD_US;
  edgeecg_push(&monitor, &sample, 1);
}
