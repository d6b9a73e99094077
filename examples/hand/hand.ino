// A robot hand with five servos, moved by `myolive run --serial PORT`. This is no medical device.
// Power the servos from a supply of their own, and join its ground to the board's.

const int FINGERS = 5;
const int PINS[FINGERS] = {3, 5, 6, 9, 10};   // thumb to little finger
const int OPEN_US = 1000, CLOSED_US = 2000;   // the pulse, in microseconds, at each end of a finger's travel
const char BAND[] = "";                       // if your bands have names, the one to follow
const unsigned long PATIENCE_MS = 1000;       // without a heartbeat for this long, the hand relaxes
const unsigned long OPENING_MS = 500;         // to relax it opens for this long, and then goes limp

// How far each finger closes, in percent, when the gesture is made at full strength. Any other gesture opens the hand.
struct Pose { const char *gesture; byte closed[FINGERS]; };
const Pose POSES[] = {
  {"fist", {100, 100, 100, 100, 100}},
  {"flexion", {80, 80, 0, 0, 0}},         // a pinch
  {"extension", {100, 0, 100, 100, 100}}, // pointing
};

unsigned pulseUs[FINGERS];
bool obeying = false, opening = false;
unsigned long heardAt, relaxedAt, pulsedAt;
char line[64];
byte length = 0;

void shape(const char *gesture, int strength) {
  for (unsigned &each : pulseUs) each = OPEN_US;
  for (const Pose &pose : POSES)
    if (!strcmp(pose.gesture, gesture))
      for (int i = 0; i < FINGERS; i++)
        pulseUs[i] = map(pose.closed[i] * constrain(strength, 0, 100), 0, 100 * 100, OPEN_US, CLOSED_US);
}

void relax() {
  if (!obeying) return;
  obeying = false;
  opening = true;
  relaxedAt = millis();
  shape("", 0);
}

void obey() {
  const char *word[4] = {"", "", "", ""};
  int count = 0;
  for (char *next = strtok(line, " "); next && count < 4; next = strtok(NULL, " ")) word[count++] = next;
  if (*BAND && (!count || strcmp(word[count - 1], BAND))) return;
  bool starts = !strcmp(word[0], "start");
  if (starts || !strcmp(word[0], "strength") || !strcmp(word[0], "alive")) {
    obeying = true;
    heardAt = millis();
    shape(word[1], atoi(word[2]));
    if (starts && !strcmp(word[1], "fist")) Serial.println("vibrate 1");  // lets the wearer feel the grip
  } else if (!strcmp(word[0], "end")) {
    shape("", 0);
  } else if (!strcmp(word[0], "safe")) {
    relax();
  }
}

void readLines() {
  while (Serial.available()) {
    char letter = Serial.read();
    if (letter != '\n') {
      if (length < sizeof line) line[length++] = letter;
      continue;
    }
    if (length < sizeof line) {  // a longer line is noise
      line[length] = 0;
      obey();
    }
    length = 0;
  }
}

void setup() {
  for (int pin : PINS) pinMode(pin, OUTPUT);
  Serial.begin(115200);
  Serial.println("ready");
}

void loop() {
  readLines();
  if (millis() - heardAt > PATIENCE_MS) relax();
  if (millis() - relaxedAt > OPENING_MS) opening = false;
  if (!(obeying || opening) || millis() - pulsedAt < 20) return;  // a servo without pulses goes limp
  pulsedAt = millis();
  for (int i = 0; i < FINGERS; i++) {
    digitalWrite(PINS[i], HIGH);
    for (unsigned long began = micros(); micros() - began < pulseUs[i];) {}  // unlike a delay, true while bytes arrive
    digitalWrite(PINS[i], LOW);
    readLines();  // between pulses, or the port's 64 bytes could overflow
  }
}
