package io.sippush.msrp;

import java.util.concurrent.CompletableFuture;

/** A session in which both sides send messages. */
public interface MessageSession extends MsrpSession {
  /** Sends a message, once the session is connected. Its name, hash and offset play no part. */
  CompletableFuture<TransferResult> send(OutgoingFile message);

  /** Completes, with the cause, when the session has ended. */
  CompletableFuture<String> ended();
}
