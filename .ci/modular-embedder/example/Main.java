package example;

import io.sippush.gruu.Identity;
import io.sippush.jainsip.JainSipHost;
import io.sippush.receiver.PushReceiver;
import io.sippush.sender.Mode;
import io.sippush.sender.Push;
import io.sippush.sender.PushSender;
import io.sippush.testcore.TestCore;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.SocketException;
import java.util.List;
import java.util.Properties;
import java.util.concurrent.Semaphore;
import javax.sip.SipFactory;
import javax.sip.SipStack;

/** Uses each library behind the agents once: MIME, XML, HTTP in both directions, and MSRP. */
public final class Main {
  private static final String PSA = "sip:psa@example.test";
  private static final String BOB = "sip:bob@example.test";

  public static void main(String[] arguments) throws Exception {
    Semaphore arrived = new Semaphore(0);
    try (TestCore core = TestCore.builder().start();
        PushSender sender = PushSender.builder().identity(PSA).core(core.uri()).build()) {
      core.attach(PSA, sender.sipAddresses().get(0));
      try (PushReceiver receiver =
          PushReceiver.builder()
              .identity(BOB)
              .core(core.uri())
              .sender(PSA)
              .on("mms.ua", push -> arrived.release())
              .build()) {
        receiver.registered().join();
        core.await(packet -> packet.is(200, "REGISTER") && !packet.sent());
        core.await(packet -> packet.is(200, "NOTIFY"));
        for (Mode mode : List.of(Mode.PAGER, Mode.INDIRECT, Mode.SESSION)) {
          sender.send(Push.to(BOB).app("mms.ua").mode(mode).body("text/plain", new byte[9]).build());
          arrived.acquire();
        }
        System.out.println(sender.presence(Identity.of(BOB)).state() + " and three pushes arrived");
      }
    }

    Properties settings = new Properties();
    settings.setProperty("javax.sip.STACK_NAME", "example");
    SipStack stack = SipFactory.getInstance().createSipStack(settings);
    int port = freePort();
    JainSipHost host =
        new JainSipHost(stack.createSipProvider(stack.createListeningPoint("127.0.0.1", port, "udp")));
    try (PushSender hosted = host.start(PushSender.builder().identity(PSA).core("127.0.0.1:" + port))) {
      System.out.println("hosted at " + hosted.sipAddresses());
    }
    System.exit(0);
  }

  private static int freePort() throws SocketException {
    try (DatagramSocket free = new DatagramSocket(0, InetAddress.getLoopbackAddress())) {
      return free.getLocalPort();
    }
  }
}
