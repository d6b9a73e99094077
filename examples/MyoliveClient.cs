// Gestures in Unity, or in any C# program. Put this file in Assets, and start `myolive run --ws 8765`.
//
//     MyoliveClient myo;
//     void OnEnable() { myo = new MyoliveClient(); myo.Started += gesture => Debug.Log(gesture); }
//     void Update() { myo.Poll(); transform.localScale = Vector3.one * (1 + myo.Strength); }
//     void OnDisable() { myo.Dispose(); }
using System;
using System.Collections.Concurrent;
using System.Globalization;
using System.IO;
using System.Net.WebSockets;
using System.Text;
using System.Text.RegularExpressions;
using System.Threading;
using System.Threading.Tasks;

public sealed class MyoliveClient : IDisposable {
    public event Action<string> Started, Ended;  // raised inside Poll, so on your own thread
    public string Gesture = "rest";
    public float Strength, Roll, Pitch, Yaw;     // from 0 to 1, and in degrees
    public string Band = "";                     // if your bands have names, the one to follow; else the first is taken

    const int MostWaiting = 1000;
    readonly ConcurrentQueue<string> inbox = new ConcurrentQueue<string>();  // null stands for a lost connection
    readonly CancellationTokenSource stop = new CancellationTokenSource();
    ClientWebSocket socket;
    Task sending = Task.CompletedTask;

    public MyoliveClient(string url = "ws://127.0.0.1:8765/?include=strength,imu") {
        var address = new Uri(url);
        Task.Run(() => Follow(address));
    }

    public void Poll() {
        for (string message; inbox.TryDequeue(out message);) {
            if (message == null) { LetGo(); continue; }
            if (Band == "") Band = Text(message, "band");
            if (Text(message, "band") != Band) continue;
            string type = Text(message, "type");
            if (type == "start" || type == "strength") Strength = Number(message, "strength");
            if (type == "start") { Gesture = Text(message, "gesture"); Started?.Invoke(Gesture); }
            if (type == "end") LetGo();
            if (type == "imu") { Roll = Number(message, "roll"); Pitch = Number(message, "pitch"); Yaw = Number(message, "yaw"); }
        }
    }

    public void Vibrate(int length = 1) {
        if (socket?.State != WebSocketState.Open || !sending.IsCompleted) return;
        string band = Band == "" ? "null" : "\"" + Band + "\"";
        var bytes = Encoding.UTF8.GetBytes("{\"type\": \"vibrate\", \"length\": " + length + ", \"band\": " + band + "}");
        sending = socket.SendAsync(new ArraySegment<byte>(bytes), WebSocketMessageType.Text, true, stop.Token);
    }

    public void Dispose() { stop.Cancel(); LetGo(); }

    void LetGo() {
        string ended = Gesture;
        Gesture = "rest";
        Strength = 0;
        if (ended != "rest") Ended?.Invoke(ended);
    }

    async Task Follow(Uri address) {
        var buffer = new ArraySegment<byte>(new byte[8192]);
        for (; !stop.IsCancellationRequested; await Task.Delay(1000)) {
            using (socket = new ClientWebSocket()) try {
                socket.Options.Proxy = null;
                await socket.ConnectAsync(address, stop.Token);
                for (string message = ""; inbox.Count < MostWaiting;) {
                    var part = await socket.ReceiveAsync(buffer, stop.Token);
                    if (part.MessageType == WebSocketMessageType.Close) break;
                    message += Encoding.ASCII.GetString(buffer.Array, 0, part.Count);
                    if (part.EndOfMessage) { inbox.Enqueue(message); message = ""; }
                }
            } catch (Exception error) when (error is WebSocketException || error is IOException || error is OperationCanceledException) { }
            // A game that was paused gets the present, rather than the gestures that it missed.
            if (inbox.Count >= MostWaiting) for (string missed; inbox.TryDequeue(out missed);) { }
            inbox.Enqueue(null);
        }
    }

    // The events used here are flat, so no JSON library is needed.
    static string Text(string json, string field) =>
        Regex.Unescape(Regex.Match(json, "\"" + field + @""":\s*""((?:[^""\\]|\\.)*)""").Groups[1].Value);

    static float Number(string json, string field) {
        var found = Regex.Match(json, "\"" + field + @""":\s*([-+.\de]+)");
        return found.Success ? float.Parse(found.Groups[1].Value, CultureInfo.InvariantCulture) : 0;
    }
}
