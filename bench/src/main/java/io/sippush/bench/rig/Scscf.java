package io.sippush.bench.rig;

import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.HexFormat;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** An S-CSCF over TCP: it registers terminals, serves reg-event and accepts every MESSAGE. */
public final class Scscf {
  /** Terminals that are between their REGISTER and the answer to their NOTIFY. */
  private static final int WINDOW = 512;

  private static final int BURST = 32;
  private static final String REGINFO =
      """
      <?xml version="1.0"?>
      <reginfo xmlns="urn:ietf:params:xml:ns:reginfo" xmlns:gr="urn:ietf:params:xml:ns:gruuinfo" \
      version="0" state="full">
      <registration aor="@USER@" id="r" state="active">
      <contact id="c1" state="active" event="registered" expires="7200">
      <uri>sip:ue@[2001:db8::@HOST@]:5060</uri>
      <unknown-param name="+g.oma.pusheventapp">"mms.ua,wml.ua"</unknown-param>
      <unknown-param name="+sip.instance">"&lt;@INSTANCE@&gt;"</unknown-param>
      <gr:pub-gruu uri="@USER@;gr=@INSTANCE@"/>
      </contact></registration></reginfo>""";

  private record Dialog(String callId, String notifier, String subscriber) {}

  private final Rig rig;
  private final ServerSocket listener;
  private final String contact;
  private final Consumer<String> terminals;
  private final Map<Integer, Dialog> dialogs = new ConcurrentHashMap<>();
  private final Semaphore window = new Semaphore(WINDOW);
  private final AtomicLong branches = new AtomicLong();
  private final AtomicLong subscriptions = new AtomicLong();
  private volatile @Nullable String problem;

  /** Listens, and hands on each MESSAGE. */
  public Scscf(Rig rig, Consumer<String> terminals) throws IOException {
    this.rig = rig;
    this.terminals = terminals;
    listener = rig.own(new ServerSocket(0, 16, Rig.LOOPBACK));
    contact = "Contact: <sip:scscf@127.0.0.1:" + port() + ";transport=tcp>\r\n";
    Time.inBackground(
        () -> {
          while (true) {
            serve(listener.accept());
          }
        });
  }

  public int port() {
    return listener.getLocalPort();
  }

  /** How many subscriptions have begun, with a 200 to their first NOTIFY. */
  public long subscriptions() {
    return subscriptions.get();
  }

  /**
   * Registers users, and returns when the server has a new subscription to each. One that it has
   * already is deactivated first, as when a user moves to another S-CSCF.
   */
  public void register(Server server, IntStream users) throws IOException, InterruptedException {
    Link link = serve(new Socket(Rig.LOOPBACK, server.sipPort));
    int[] numbers = users.toArray();
    for (int from = 0; from < numbers.length; from += BURST) {
      int to = Math.min(from + BURST, numbers.length);
      acquire(to - from);
      for (int i = from; i < to; i++) {
        Dialog old = dialogs.get(numbers[i]);
        if (old != null) {
          link.write(notify(old, 2, "terminated;reason=deactivated"), "");
        }
        link.write(register(Workload.user(numbers[i])), "");
      }
      link.flush();
    }
    acquire(WINDOW);
    window.release(WINDOW);
  }

  private void acquire(int places) throws InterruptedException {
    if (!window.tryAcquire(places, 1, TimeUnit.MINUTES) || problem != null) {
      throw new IllegalStateException(
          "Registration stopped after "
              + subscriptions
              + " subscriptions: "
              + requireNonNullElse(problem, "the server is silent"));
    }
  }

  private Link serve(Socket socket) throws IOException {
    Link link = rig.own(new Link(socket));
    Time.inBackground(
            () -> {
              link.read(this::handle);
              return link;
            })
        .exceptionally(
            failure -> {
              problem = failure.toString();
              return link;
            });
    return link;
  }

  private void handle(Link link, String message) {
    if (message.startsWith("SUBSCRIBE ")) {
      subscribe(link, message);
    } else if (!message.startsWith("SIP/2.0 ")) {
      if (message.startsWith("MESSAGE ")) {
        terminals.accept(message);
      }
      link.accept(message, "ue", "");
    } else if (!message.startsWith("SIP/2.0 200 ")) {
      problem = message;
    } else if (Link.field(message, "CSeq").equals("1 NOTIFY")) {
      subscriptions.incrementAndGet();
      window.release();
    }
  }

  private void subscribe(Link link, String request) {
    String tag = Long.toHexString(branches.incrementAndGet());
    String expires = Link.field(request, "Expires");
    link.accept(request, tag, contact + "Expires: " + expires + "\r\n");
    String to = Link.field(request, "To");
    if (!to.contains(";tag=")) {
      int number = Integer.parseInt(to, "<sip:user".length(), to.indexOf('@'), 10);
      Dialog dialog =
          new Dialog(
              Link.field(request, "Call-ID"), to + ";tag=" + tag, Link.field(request, "From"));
      dialogs.put(number, dialog);
      link.write(
          notify(dialog, 1, "active;expires=" + expires)
              + "Content-Type: application/reginfo+xml\r\n",
          reginfo(number));
    }
  }

  /** One terminal with an instance id, a GRUU and two push resources. */
  public static String reginfo(int user) {
    String digits = HexFormat.of().toHexDigits(user);
    return REGINFO
        .replace("@USER@", Workload.user(user))
        .replace("@HOST@", digits.substring(0, 4) + ":" + digits.substring(4))
        .replace("@INSTANCE@", "urn:uuid:" + digits + "-7dec-41d0-a765-00a0c91e6bf6");
  }

  private String register(String user) {
    String id = Long.toHexString(branches.incrementAndGet());
    return head(
            "REGISTER", "<sip:scscf.example.test>;tag=" + id, "<" + user + ">", id + "@scscf", 1)
        + "Expires: 7200\r\n";
  }

  private String notify(Dialog dialog, int sequence, String state) {
    return head("NOTIFY", dialog.notifier(), dialog.subscriber(), dialog.callId(), sequence)
        + "Event: reg\r\nSubscription-State: "
        + state
        + "\r\n";
  }

  private String head(String method, String from, String to, String callId, int sequence) {
    return method
        + " sip:psa@example.test SIP/2.0"
        + "\r\nVia: SIP/2.0/TCP 127.0.0.1:"
        + port()
        + ";branch=z9hG4bK"
        + branches.incrementAndGet()
        + "\r\nMax-Forwards: 70\r\nFrom: "
        + from
        + "\r\nTo: "
        + to
        + "\r\nCall-ID: "
        + callId
        + "\r\nCSeq: "
        + sequence
        + " "
        + method
        + "\r\n"
        + contact;
  }
}
