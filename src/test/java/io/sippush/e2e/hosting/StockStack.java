package io.sippush.e2e.hosting;

import gov.nist.javax.sip.EventScanner;
import gov.nist.javax.sip.EventWrapper;
import gov.nist.javax.sip.SipStackImpl;
import io.sippush.internal.sip.testing.FreePorts;
import io.sippush.jainsip.JainSipHost;
import java.util.EventObject;
import java.util.Properties;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import javax.sip.DialogTerminatedEvent;
import javax.sip.IOExceptionEvent;
import javax.sip.ListeningPoint;
import javax.sip.RequestEvent;
import javax.sip.ResponseEvent;
import javax.sip.ServerTransaction;
import javax.sip.SipFactory;
import javax.sip.SipListener;
import javax.sip.SipProvider;
import javax.sip.TimeoutEvent;
import javax.sip.TransactionTerminatedEvent;

/**
 * An embedder's jain-sip-ri as it comes. It answers 202 to each request that is not the sender's.
 */
public final class StockStack implements SipListener, AutoCloseable {
  public final int port = FreePorts.next();
  public final JainSipHost host;
  final SipStackImpl stack;
  final SipProvider provider;

  /** The events that the sender has left to the embedder. */
  final BlockingQueue<EventObject> left = new LinkedBlockingQueue<>();

  /**
   * Listens on UDP and TCP. The settings are {@code NAME=value}, under {@code gov.nist.javax.sip}.
   */
  public StockStack(boolean automaticDialogs, String... settings) throws Exception {
    Properties properties = new Properties();
    properties.setProperty("javax.sip.STACK_NAME", "embedder-" + port);
    properties.setProperty("javax.sip.AUTOMATIC_DIALOG_SUPPORT", automaticDialogs ? "on" : "off");
    for (String setting : settings) {
      properties.setProperty("gov.nist.javax.sip." + setting.split("=")[0], setting.split("=")[1]);
    }
    stack = new SipStackImpl(properties);
    provider =
        stack.createSipProvider(stack.createListeningPoint("127.0.0.1", port, ListeningPoint.UDP));
    provider.addListeningPoint(stack.createListeningPoint("127.0.0.1", port, ListeningPoint.TCP));
    host = new JainSipHost(provider);
    provider.addSipListener(this);
  }

  @Override
  public void processRequest(RequestEvent event) {
    if (!takenBySender(event) && !event.getRequest().getMethod().equals("ACK")) {
      try {
        ServerTransaction transaction =
            event.getServerTransaction() == null
                ? provider.getNewServerTransaction(event.getRequest())
                : event.getServerTransaction();
        transaction.sendResponse(
            SipFactory.getInstance()
                .createMessageFactory()
                .createResponse(202, event.getRequest()));
      } catch (Exception e) {
        throw new IllegalStateException(e);
      }
    }
  }

  private boolean takenBySender(EventObject event) {
    return host.offer(event) || !left.add(event);
  }

  @Override
  public void processResponse(ResponseEvent event) {
    takenBySender(event);
  }

  @Override
  public void processTimeout(TimeoutEvent event) {
    takenBySender(event);
  }

  @Override
  public void processIOException(IOExceptionEvent event) {
    takenBySender(event);
  }

  @Override
  public void processTransactionTerminated(TransactionTerminatedEvent event) {
    takenBySender(event);
  }

  @Override
  public void processDialogTerminated(DialogTerminatedEvent event) {
    takenBySender(event);
  }

  /** The stack sleeps for a second as it stops, and leaves its event thread blocked. */
  @Override
  public void close() {
    EventScanner events = stack.getEventScanner();
    Thread stopping =
        new Thread(
            () -> {
              stack.stop();
              events.addEvent(new EventWrapper(new IOExceptionEvent(stack, "", 0, ""), null));
            });
    stopping.start();
  }
}
