-- Triggers also fire for rows that a cascade deletes, which code in a service would never see.
-- SQLite drops a table's triggers with it, so a migration that rebuilds one of these tables must create them again.
CREATE TRIGGER `count_article` AFTER INSERT ON `articles` BEGIN
	UPDATE `users` SET `articles_count` = `articles_count` + 1 WHERE `id` = new.`author_id`;
END;
--> statement-breakpoint
CREATE TRIGGER `discount_article` AFTER DELETE ON `articles` BEGIN
	UPDATE `users` SET `articles_count` = `articles_count` - 1 WHERE `id` = old.`author_id`;
END;
--> statement-breakpoint
CREATE TRIGGER `count_favorite` AFTER INSERT ON `favorites` BEGIN
	UPDATE `articles` SET `favorites_count` = `favorites_count` + 1 WHERE `id` = new.`article_id`;
END;
--> statement-breakpoint
CREATE TRIGGER `discount_favorite` AFTER DELETE ON `favorites` BEGIN
	UPDATE `articles` SET `favorites_count` = `favorites_count` - 1 WHERE `id` = old.`article_id`;
END;
--> statement-breakpoint
CREATE TRIGGER `count_tag` AFTER INSERT ON `article_tags` BEGIN
	INSERT INTO `tags` (`name`, `articles_count`) VALUES (new.`tag`, 1)
	ON CONFLICT (`name`) DO UPDATE SET `articles_count` = `articles_count` + 1;
END;
--> statement-breakpoint
CREATE TRIGGER `discount_tag` AFTER DELETE ON `article_tags` BEGIN
	UPDATE `tags` SET `articles_count` = `articles_count` - 1 WHERE `name` = old.`tag`;
	DELETE FROM `tags` WHERE `name` = old.`tag` AND `articles_count` = 0;
END;
