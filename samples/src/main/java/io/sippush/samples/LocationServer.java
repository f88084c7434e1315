package io.sippush.samples;

import io.sippush.jainsip.JainSipHost;
import io.sippush.sender.Outcome;
import io.sippush.sender.Push;
import io.sippush.sender.PushSender;
import io.sippush.sender.Result;
import java.io.IOException;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.text.ParseException;
import java.util.Properties;
import java.util.TooManyListenersException;
import java.util.concurrent.CompletableFuture;
import javax.sip.DialogTerminatedEvent;
import javax.sip.IOExceptionEvent;
import javax.sip.InvalidArgumentException;
import javax.sip.RequestEvent;
import javax.sip.ResponseEvent;
import javax.sip.ServerTransaction;
import javax.sip.SipException;
import javax.sip.SipFactory;
import javax.sip.SipListener;
import javax.sip.SipProvider;
import javax.sip.SipStack;
import javax.sip.TimeoutEvent;
import javax.sip.TransactionTerminatedEvent;
import javax.sip.message.Response;

/**
 * A SUPL location server that already has a JAIN-SIP stack, and sends SUPL INIT from it. Arguments:
 * the core's URI, and a free port for the stack.
 */
final class LocationServer implements SipListener, AutoCloseable {
  private static final String ADDRESS = "127.0.0.1";

  private final SipStack stack;
  private final SipProvider provider;
  private final JainSipHost host;
  private final PushSender sender;

  LocationServer(String core, int port)
      throws IOException, SipException, InvalidArgumentException, TooManyListenersException {
    stack = SipFactory.getInstance().createSipStack(stackSettings("location-server-" + port));
    provider = stack.createSipProvider(stack.createListeningPoint(ADDRESS, port, "udp"));
    provider.addListeningPoint(stack.createListeningPoint(ADDRESS, port, "tcp"));
    host = new JainSipHost(provider);
    provider.addSipListener(this);
    sender = host.start(PushSender.builder().identity("sip:psa@example.test").core(core));
  }

  public static void main(String[] arguments) throws Exception {
    try (LocationServer server = new LocationServer(arguments[0], Integer.parseInt(arguments[1]))) {
      System.out.println(server.locate("sip:bob@example.test", 1).join());
    }
    // A stopped JAIN-SIP stack leaves a thread behind, which would keep the JVM running.
    System.exit(0);
  }

  private static Properties stackSettings(String name) {
    Properties settings = new Properties();
    settings.setProperty("javax.sip.STACK_NAME", name);
    settings.setProperty("gov.nist.javax.sip.THREAD_POOL_SIZE", "4");
    settings.setProperty("gov.nist.javax.sip.REENTRANT_LISTENER", "true");
    settings.setProperty("gov.nist.javax.sip.RECEIVE_UDP_BUFFER_SIZE", "4194304");
    settings.setProperty("gov.nist.javax.sip.SEND_UDP_BUFFER_SIZE", "4194304");
    settings.setProperty("gov.nist.javax.sip.MAX_MESSAGE_SIZE", "65535");
    settings.setProperty("gov.nist.javax.sip.MAX_SERVER_TRANSACTIONS", "100000");
    return settings;
  }

  /** Asks a terminal to open a location session with us. */
  CompletableFuture<Outcome> locate(String user, int sessionId) throws UnknownHostException {
    byte[] suplInit = SuplInit.encode(sessionId, (Inet4Address) InetAddress.getByName(ADDRESS));
    Push push =
        Push.to(user).app("ulp.ua").body("application/vnd.omaloc-supl-init", suplInit).build();
    return sender.send(push).result().thenApply(Result::outcome);
  }

  @Override
  public void processRequest(RequestEvent event) {
    if (!host.offer(event)) {
      serve(event);
    }
  }

  @Override
  public void processResponse(ResponseEvent event) {
    host.offer(event);
  }

  @Override
  public void processTimeout(TimeoutEvent event) {
    host.offer(event);
  }

  @Override
  public void processIOException(IOExceptionEvent event) {
    host.offer(event);
  }

  @Override
  public void processTransactionTerminated(TransactionTerminatedEvent event) {
    host.offer(event);
  }

  @Override
  public void processDialogTerminated(DialogTerminatedEvent event) {
    host.offer(event);
  }

  /** The program's own SIP service. This one only answers pings. */
  private void serve(RequestEvent event) {
    String method = event.getRequest().getMethod();
    try {
      if (!method.equals("ACK")) {
        ServerTransaction transaction =
            event.getServerTransaction() == null
                ? provider.getNewServerTransaction(event.getRequest())
                : event.getServerTransaction();
        int status = method.equals("OPTIONS") ? Response.OK : Response.NOT_IMPLEMENTED;
        transaction.sendResponse(
            SipFactory.getInstance()
                .createMessageFactory()
                .createResponse(status, event.getRequest()));
      }
    } catch (SipException | ParseException | InvalidArgumentException e) {
      System.err.println("A " + method + " was not answered: " + e);
    }
  }

  @Override
  public void close() {
    sender.close();
    stack.stop();
  }
}
