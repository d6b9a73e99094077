// Uses the example as a Unity script would, and prints what it sees as JSON.
using System;
using System.Globalization;
using System.Linq;
using System.Threading;

static class Game {
    static void Say(string type, string gesture, float value) => Console.WriteLine(
        "[\"" + type + "\", \"" + string.Concat(gesture.Select(letter => "\\u" + ((int)letter).ToString("x4"))) + "\", "
        + value.ToString(CultureInfo.InvariantCulture) + "]");

    static void Main(string[] arguments) {
        Thread.CurrentThread.CurrentCulture = new CultureInfo("de-DE");  // where a point is not a decimal mark
        var myo = new MyoliveClient(arguments[0] + "?include=strength,imu");
        myo.Started += gesture => { Say("start", gesture, myo.Strength); myo.Vibrate(2); };
        myo.Ended += gesture => Say("end", gesture, myo.Strength);
        for (float roll = 0; ; Thread.Sleep(5)) {
            myo.Poll();
            if (myo.Roll != roll) Say("roll", "", roll = myo.Roll);
        }
    }
}
