CREATE TABLE `likes` (
	`user_id` integer NOT NULL,
	`post_id` integer NOT NULL,
	`stars` integer,
	PRIMARY KEY(`user_id`, `post_id`)
);
--> statement-breakpoint
CREATE TABLE `posts` (
	`id` integer PRIMARY KEY AUTOINCREMENT NOT NULL,
	`title` text NOT NULL,
	`author_id` integer,
	`views` integer DEFAULT 0 NOT NULL,
	`score` real,
	`is_draft` integer DEFAULT false NOT NULL,
	`details` text,
	`published_at` integer,
	FOREIGN KEY (`author_id`) REFERENCES `users`(`id`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE TABLE `users` (
	`id` integer PRIMARY KEY AUTOINCREMENT NOT NULL,
	`name` text(40) NOT NULL,
	`email_address` text,
	`age` integer,
	`role` text DEFAULT 'reader' NOT NULL,
	`secret` text DEFAULT 'unset' NOT NULL,
	CONSTRAINT "age_is_natural" CHECK("users"."age" >= 0)
);
--> statement-breakpoint
CREATE UNIQUE INDEX `users_email_address_unique` ON `users` (`email_address`);