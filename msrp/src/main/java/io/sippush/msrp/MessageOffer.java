package io.sippush.msrp;

/** A message session that we have offered. */
public interface MessageOffer extends MessageSession {
  /** Connects as the answer says. Throws as {@link FileOffer#start} does. */
  void start(byte[] answer) throws SdpException;
}
