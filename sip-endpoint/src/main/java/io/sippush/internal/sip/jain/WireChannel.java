package io.sippush.internal.sip.jain;

import gov.nist.javax.sip.message.SIPMessage;
import gov.nist.javax.sip.stack.MessageChannel;
import gov.nist.javax.sip.stack.RawMessageChannel;
import gov.nist.javax.sip.stack.SIPTransactionStack;
import io.sippush.internal.sip.transaction.Wire;
import java.net.InetAddress;

/**
 * The channel of one transaction. Whenever the state machine sends its skeleton, the bytes that the
 * skeleton stands for go out. The addresses that the stack asks for are never used.
 */
final class WireChannel extends MessageChannel implements RawMessageChannel {
  private static final InetAddress NOWHERE = InetAddress.getLoopbackAddress();

  private final SIPTransactionStack stack;
  private final boolean reliable;
  private final Wire wire;
  private Runnable sending = () -> {};

  WireChannel(SIPTransactionStack stack, Wire wire) {
    this.stack = stack;
    this.wire = wire;
    reliable = wire.isReliable();
  }

  void carry(byte[] bytes) {
    sending = () -> wire.send(bytes);
  }

  /** For bytes that the caller keeps. */
  void carry(Runnable send) {
    sending = send;
  }

  @Override
  public void sendMessage(SIPMessage skeleton) {
    sending.run();
  }

  @Override
  public void sendMessage(SIPMessage skeleton, InetAddress address, int port) {
    sending.run();
  }

  @Override
  protected void sendMessage(byte[] skeleton, InetAddress address, int port, boolean reconnect) {
    sending.run();
  }

  @Override
  public void processMessage(SIPMessage skeleton) {
    throw new IllegalStateException("a stack without listeners never routes to itself");
  }

  @Override
  public void close() {
    // Connections outlive transactions.
  }

  @Override
  public SIPTransactionStack getSIPStack() {
    return stack;
  }

  @Override
  public boolean isReliable() {
    return reliable;
  }

  @Override
  public boolean isSecure() {
    return false;
  }

  @Override
  public String getTransport() {
    return isReliable() ? "TCP" : "UDP";
  }

  @Override
  protected String getPeerProtocol() {
    return getTransport();
  }

  @Override
  public String getKey() {
    return getTransport();
  }

  @Override
  public String getPeerAddress() {
    return "";
  }

  @Override
  public String getViaHost() {
    return "";
  }

  @Override
  protected InetAddress getPeerInetAddress() {
    return NOWHERE;
  }

  @Override
  public InetAddress getPeerPacketSourceAddress() {
    return NOWHERE;
  }

  @Override
  public int getPeerPort() {
    return 0;
  }

  @Override
  public int getPeerPacketSourcePort() {
    return 0;
  }

  @Override
  public int getViaPort() {
    return 0;
  }
}
